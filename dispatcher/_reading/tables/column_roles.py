"""The words that headings use, in several languages, and what each means."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from dispatcher._model.units import SPELLINGS


class Role(Enum):
    """What a column holds. The value is its name in messages."""

    JOB = "job"
    RELEASE = "release"
    DUE = "due date"
    PRIORITY = "priority"
    FAMILY = "family"
    QUANTITY = "quantity"
    STATION = "station"
    TIME = "time"
    STEP = "step"
    TOTAL = "total"
    OTHER = "other"


LEFT_OUT_IF_EMPTY = (Role.RELEASE, Role.DUE, Role.PRIORITY, Role.FAMILY, Role.QUANTITY, Role.STEP)

# Best first: of two columns that could name the job, the earlier word here wins.
_SURE_JOB = """job jobs order orders workorder productionorder manufacturingorder shoporder wo mo
    auftrag auftrags fertigungsauftrag ordre commande orden pedido ordem ordine commessa
    작업 작업지시 작업지시서 오더 주문 수주 제조오더 생산오더"""
_WORDS = {
    Role.JOB: _SURE_JOB
    + """ id lot batch task salesorder po name part item product sku ref reference serial
    no nr number # 로트 품번 품목 품명 제품 이름 번호 순번""",
    Role.RELEASE: """release released releases arrival arrives arrived ready available
    earlieststart start rj freigabe ankunft 투입 도착 출시 릴리스 릴리즈 시작 착수""",
    Role.DUE: """due deadline dueby needby requiredby deliverydate shipdate promiseddate dj
    termin liefertermin fällig fälligkeit échéance 납기 마감 기한 납품일""",
    Role.PRIORITY: "priority prio urgency priorität priorité prioridad 우선순위 우선도 긴급도",
    Role.FAMILY: """family setupfamily productfamily partfamily setupgroup familie rüstfamilie
    famille familia 제품군 품목군 패밀리""",
    Role.QUANTITY: """quantity qty pieces pcs units count amount lotsize batchsize ordersize menge
    anzahl stück stückzahl losgröße quantité qté cantidad 수량 개수 주문수량 생산수량 지시수량""",
    Role.STATION: """station machine workcenter workcentre workstation resource maschine
    arbeitsplatz arbpl anlage ressource poste máquina macchina stage process operation vorgang
    arbeitsgang opération operación operazione fase 설비 기계 작업장 스테이션 공정""",
    Role.TIME: """processingtime processtime proctime duration runtime operationtime cycletime
    time minutes hours seconds bearbeitungszeit dauer zeit durée temps tiempo
    가공시간 처리시간 작업시간 공정시간 소요시간 시간""",
    Role.STEP: """step sequence seq op opseq operationsequence routingstep processstep vorgangs
    vornr vrg arbeitsgangs avo afo arbeitsfolge arbeitsschritt schritt reihenfolge étape séquence
    paso secuencia sequenza position pos folge 순서 공정순서 공정순번 작업순서 공순""",
    Role.TOTAL: """total totals sum subtotal grandtotal average avg mean summe gesamt gesamtzeit
    gesamtsumme zwischensumme totale suma 합계 총계 소계 총합 계 평균 총시간""",
    Role.OTHER: """note notes comment comments remark remarks description customer client status
    weight cost price value revenue material colour color size length width height index row
    year month week shift leadtime flowtime slack bemerkung kommentar kunde gewicht
    preis 비고 메모 설명 고객 고객사 거래처 상태 중량 단가 금액 규격""",
}
# What may follow a word without changing its meaning, as in "Order no." or "Due date".
_NAME_ENDINGS = "id no nr num number nummer name code # 번호 명 코드"
_DATE_ENDINGS = "date time datetime at on day datum zeit 일 일자 일시 시간 시각"
_ENDINGS = {
    Role.JOB: _NAME_ENDINGS,
    Role.STATION: _NAME_ENDINGS,
    Role.STEP: _NAME_ENDINGS,
    Role.FAMILY: _NAME_ENDINGS,
    Role.RELEASE: _DATE_ENDINGS,
    Role.DUE: _DATE_ENDINGS,
    Role.TOTAL: "time times minutes hours",
}
# Words that settle a longer heading too, as in "Order qty" or "Unit cost".
_TELLING = {
    Role.QUANTITY: "quantity qty pcs menge 수량",
    Role.TOTAL: "total sum 합계",
    Role.DUE: "due deadline",
    Role.PRIORITY: "priority",
    Role.OTHER: "notes comment comments remarks description customer cost price id no number kg",
}
_FOREIGN_UNITS = {
    "s": "sek sekunden 초",
    "min": "minuten 분",
    "h": "std stunden 시간",
    "d": "tage 일",
}
_UNIT_OF = {
    word: unit
    for unit, words in _FOREIGN_UNITS.items()
    for word in (*SPELLINGS[unit], *words.split())
}
_BRACKETED = re.compile(r"(.+?)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]", re.DOTALL)
# Without brackets one letter is no unit: "Line_D" and "Press H" are names.
_TRAILING = re.compile(r"(.+?)(?: in |[ _/,]+)([A-Za-z]{3,7}|hr)\.?", re.DOTALL)
_SETUP = re.compile(r"\b(set ?up|change ?over|(um)?r(ü|ue)st|réglage|셋업|(준비|교체) ?시간)")
_LONGEST_HEADING = 200
_LAST_RANK = 1000

# What ``job_likeness`` gives. They also serve as weights.
NOT_JOB, MAYBE_JOB, SURELY_JOB = 0, 1, 2


def key(text: str) -> str:
    """A name without its letter case, spacing and punctuation."""
    return "".join(_words(text))


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|#", unicodedata.normalize("NFKC", text).casefold())


def _vocabulary() -> dict[str, tuple[Role, int]]:
    known: dict[str, tuple[Role, int]] = {}
    for role, words in _WORDS.items():
        for rank, word in enumerate(words.split()):
            for ending in ("", *_ENDINGS.get(role, "").split()):
                known.setdefault(key(word + ending), (role, rank))
    return known


_KNOWN = _vocabulary()


def unit_named(text: str) -> str | None:
    """The unit ("s", "min", "h" or "d") that a word such as "[Minutes]" names."""
    return _UNIT_OF.get(key(text).removeprefix("in"))


def split_unit(heading: str) -> tuple[str, str | None]:
    """The name and the unit in a heading such as "Saw (min)"."""
    if len(heading) <= _LONGEST_HEADING:
        match = _BRACKETED.fullmatch(heading) or _TRAILING.fullmatch(heading)
        # "Oven (D)" is the fourth oven.
        if match and match[2] not in ("D", "H", "S") and (unit := unit_named(match[2])):
            return match[1], unit
    return heading, None


@lru_cache(maxsize=4096)
def meaning(heading: str) -> tuple[Role | None, int]:
    """The role that a heading names, and its rank among that role's words (0 is best)."""
    if len(heading) > _LONGEST_HEADING:
        return None, _LAST_RANK
    name = split_unit(heading)[0]
    bare = match[1] if (match := _BRACKETED.fullmatch(name)) else name
    for text in (heading, name, bare):
        if key(text) in _KNOWN:
            return _KNOWN[key(text)]
    words = _words(bare)
    # "Press no 2" is a station.
    if words and not words[-1].isdigit():
        for role, telling in _TELLING.items():
            if not set(words).isdisjoint(telling.split()):
                return role, _LAST_RANK
    return None, _LAST_RANK


def job_likeness(heading: str) -> int:
    """How likely a heading names the jobs: "order" surely does, and "name" may."""
    role, rank = meaning(heading)
    if role is not Role.JOB:
        return NOT_JOB
    return SURELY_JOB if rank < len(_SURE_JOB.split()) else MAYBE_JOB


def is_total(label: str) -> bool:
    """Whether a row's label is a word such as "Total:". "Total-7" and "Total Oil" are jobs."""
    role, rank = meaning(label)
    return role is Role.TOTAL and rank < _LAST_RANK


def is_setup(heading: str) -> bool:
    """Whether a heading speaks of setups, as "Setup (min)" and "Rüstzeit Säge" do."""
    return _SETUP.search(" ".join(_words(heading))) is not None


def is_known_as_other(heading: str) -> bool:
    """Whether a heading is a word such as "Cost". "Routing no." only looks like one."""
    role, rank = meaning(heading)
    return role is Role.OTHER and rank < _LAST_RANK
