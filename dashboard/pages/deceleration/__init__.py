"""Do death rates rise more slowly at the highest ages?"""

from dashboard.pages.deceleration import (
    ageing,
    criteria,
    details,
    detect,
    profile,
    rates,
    scan,
    start,
    study,
    text,
)
from dashboard.pages.deceleration.extent import unsuitable
from dashboard.pages.deceleration.overview import overview
from dashboard.pages.deceleration.settings import AGES, FOCUS_AGE, OF_THE_FIT
from dashboard.viewmodel import TECHNICAL, Page, Tab, gathered

PAGE = Page(
    path="/deceleration",
    title="Deceleration",
    question="Do death rates rise more slowly at the highest ages?",
    default_data="oldest-old",
    unsuitable=unsuitable,
    settings=(scan.OVER, scan.STEP, *OF_THE_FIT, *study.SETTINGS),
    overview=overview,
    tabs=(
        Tab("rates", "Death rates", rates.draw, AGES),
        Tab("ageing", "Rate of ageing", ageing.draw, FOCUS_AGE),
        Tab("scan", "Groups and years", scan.draw, AGES, scan.disabled),
        Tab("detect", "Could I detect it?", detect.draw, study.N),
        *gathered(
            TECHNICAL,
            Tab("criteria", "Criteria", criteria.draw, FOCUS_AGE),
            Tab("profile", "Likely range", profile.draw, AGES),
            Tab("fit", "Goodness of fit", details.draw, AGES),
            Tab("start", "By starting age", start.draw),
        ),
    ),
    how_to_read=text.HOW_TO_READ,
    method=text.method,
    jobs=(start.JOB, scan.JOB, study.JOB),
    terms=text.TERMS,
    opening={"method": "recommended"},
)
