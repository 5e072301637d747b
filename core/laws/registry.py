"""Every law, by the name that links and programs give it."""

from collections.abc import Mapping

from core.laws.gamma_gompertz import GammaGompertz
from core.laws.generalized_perks import GeneralizedPerks
from core.laws.gompertz import Constant, Gompertz, Makeham
from core.laws.heligman_pollard import HeligmanPollard
from core.laws.law import Law
from core.laws.logistic import Beard, Kannisto, Perks
from core.laws.wittstein import Wittstein

#: A law that is listed here is offered as a graduation, and ranked for old age unless it says why not.
LAWS: Mapping[str, type[Law]] = {
    "constant": Constant,
    "gompertz": Gompertz,
    "makeham": Makeham,
    "kannisto": Kannisto,
    "beard": Beard,
    "perks": Perks,
    "gamma-gompertz": GammaGompertz,
    "generalized-perks": GeneralizedPerks,
    "wittstein": Wittstein,
    "heligman-pollard": HeligmanPollard,
}
