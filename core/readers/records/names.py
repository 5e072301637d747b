"""What the names of columns in person and policy records say."""

import re
from functools import lru_cache

from core.readers.language.words import fold

ROLES = {
    "birth_date": "Date of birth",
    "entry_date": "Date observation began",
    "exit_date": "Date observation ended",
    "death_date": "Date of death",
    "issue_date": "Date the policy began",
    "right_trunc_date": "Last date a death would be recorded",
    "entry_age": "Age at entry",
    "exit_age": "Age at exit",
    "death_age": "Age at death",
    "issue_age": "Age when the policy began",
    "right_trunc_age": "Highest age a death would be recorded",
    "time": "Time under observation",
    "event": "Died or not",
    "censored": "Left alive or not",
    "cohort": "Year of birth",
    "birth_time": "Birth as a decimal year",
    "amount": "Amount insured or paid",
    "count": "Number of lives that the row stands for",
    "id": "Member or policy number",
    "sex": "Sex",
    "group": "Group, to filter by",
    "bands": "Number, to filter by in bands",
    "ignore": "Not used",
}
ENDS = {"exit_date", "death_date", "exit_age", "death_age"}
#: Stems are matched inside the name with its spaces removed, so compounds such as Geburtsdatum are found.
#: The first that fits wins.
_STEMS = {
    "limit": r"^right(trunc|limit)|^rtrunc|^uppertrunc|^truncationage$|^maxage$",
    "birth": r"birth|^dob|dob$|^yob$|^born|geburt|^geb(dat|jahr)|naiss|nacim|nascim|nascita|geboorte"
    r"|fodel?s|fodsel"
    r"|syntym|^cohort$|^jahrgang$|^(bdate|foddato|dobth)$",
    "issue": r"issue|incept|commence|^policy(start|date)|^effective|versicherungsbeginn|vertragsbeginn|effet"
    r"|souscription|emision|emissao|emissione|ingangs",
    "entry": r"entry|^enter|entered|entree|entrada|ingres|start|begin|^from|from$|accept|enrol|join"
    r"|admis|baseline|debut"
    r"|eintritt|zugang|inicio|inizio|alta$|intrede|^ltrunc|^lefttrunc|^(doe|t0|agein|datein|indate)$",
    "exit": r"exit|^end|(?<!divid)(?<!leg)end$|end(date|dt|age|time|year)|stop|terminat|leav|left"
    r"|^term(dt|date)$|(lapse|surrender|withdrawal)(dt|date)$"
    r"|^dateof(lapse|surrender|withdrawal)|ceased"
    r"|cessation|sortie|salida|saida|uscita"
    r"|austritt|abgang|ende$|fin$|fine$|baja$|uittre|eind|slut|^fud(ate|t)$|last(seen|contact|follow|obs)"
    r"|followupdate|censor(ing)?(date|age)|^(dox|to|t1|ageout|dateout|dateto|todate|outdate)$",
    "death": r"death|died|dead(?!l)|dod$|deceased|sterbe|^tod(es|$)|verstorben|gestorben|deces"
    r"|decede|defunc|fallec|muert"
    r"|obito|morte|decesso|overl[ei]|^dods?d|^dod|^ndays$|^lifespan|^lifetime$|^longevity$",
    "alive": r"^(is)?(alive|censored|censor|rightcensored|survived|inforce|vivant|lebend)$",
    "event": r"event|status|^fustat$|^delta$|^cens$|outcome|reason|decrement|statut|estado|stato|ereignis|^d$"
    r"|grund$|motif|motivo|^fail",
    "time": r"^(fu|surv|survival|followup|obs|observed)?(time|duration|days|months|years)(in)?(days"
    r"|months|years)?$"
    r"|^followup(days|months|years)?$|^exposure$|^dauer$|^duree$",
    "count": r"^(count|freq|frequency|(numberof|noof|n)(lives|persons|people|records))$",
    "amount": r"amount|amt$"
    r"|^sum(assured|insured)|^face|benefit|^pension$|^annual(pension|annuity)|^annuity$|^sa$"
    r"|^(pension|annuity)(size|pa|perannum|peryear|inpayment)"
    r"|^(gross|current|yearly)(pension|annuity|pa$|perannum)"
    r"|summe|rente$|montant|capital|importe|importo|bedrag|belopp",
}
_PATTERNS = {word: re.compile(pattern) for word, pattern in _STEMS.items()}
_ANOTHER = re.compile(
    r"\b(spouse|partner|wife|husband|depend[ae]nt|beneficiary|mother|father|second life"
    r"|ehe\w+|conjoint|conyuge)"
)
_REASON = re.compile(r"reason|cause|type|mode|status|grund|motif|motivo|code$")
_ID = re.compile(
    r"(^| )(id|no|nr|number|ref|reference|key|name|surname|rownames|row|index|unnamed|nummer|numero|notes?"
    r"|comments?|remarks?)$|^(policy|member|person|police|poliza)$|(nummer|(policy|member|person"
    r"|client|customer|record)(id|no|nr))$|^id |^nino$"
)
_IDENTIFIED = {
    "person": r"\b(member|person|memb?\b|mbr|pensioner|annuitant|client|customer|insured|life|employee"
    r"|patient|subject|payroll|participant|mitglied|versicherte|assure|adherent|deelnemer|ni(no)?\b"
    r"|national insurance|social security)",
    "policy": r"\b(policy|contract|certificate|police|poliza|polis|vertrag|contrat)",
    "anything": r"^(unique |record ?)?(id|ref|reference|key)$",
}


@lru_cache(maxsize=4_000)
def record_word(name: str) -> str | None:
    """The moment or the fact in a life that a column's name refers to.

    >>> [record_word(name) for name in ("Geburtsdatum", "accept.dt", "fu.date", "Exit reason")]
    ['birth', 'entry', 'exit', 'event']
    """
    squeezed = fold(name).replace(" ", "").replace("lastbirthday", "").replace("nearestbirthday", "")
    word = next((word for word, pattern in _PATTERNS.items() if pattern.search(squeezed)), None)
    if _PATTERNS["amount"].search(squeezed) and not re.search("dat[eu]|age$|start|end$", squeezed):
        return "amount"
    if word == "exit" and _REASON.search(squeezed):
        return "event"
    return word if len(squeezed) < 50 else None


def is_identifier(name: str) -> bool:
    """Whether a column names or describes single records, and so is no group."""
    return bool(_ID.search(fold(name)))


def identifies(name: str) -> str | None:
    """What a column of identifiers tells apart: a `person`, a `policy`, or `anything` if it does not say.

    >>> [identifies(name) for name in ("Member ID", "Policy_Number", "id", "Member name", "Family ID")]
    ['person', 'policy', 'anything', None, None]
    """
    if not is_identifier(name) or is_of_another(name) or re.search("name|note|comment|remark", fold(name)):
        return None
    return next((what for what, pattern in _IDENTIFIED.items() if re.search(pattern, fold(name))), None)


def is_of_another(name: str) -> bool:
    """Whether a column or a status speaks of someone other than the life observed."""
    return bool(_ANOTHER.search(fold(name)))
