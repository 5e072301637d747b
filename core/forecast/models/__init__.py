"""The models, by the id that names them in a link."""

from core.forecast.models import lee_carter
from core.forecast.models.apc import APC
from core.forecast.models.cbd import CBD
from core.forecast.models.m7 import M7
from core.forecast.models.model import Model
from core.forecast.models.plat import PLAT
from core.forecast.models.renshaw_haberman import RH

MODELS = {model.id: model for model in (lee_carter.POISSON, lee_carter.SVD, APC, CBD, M7, RH, PLAT)}

__all__ = ["MODELS", "Model"]
