"""Every finding, defined once. A module is a section of the page of findings, and its docstring opens that section."""

import sys

from ratewright.findings.claims import *
from ratewright.findings.common_level import *
from ratewright.findings.complements import *
from ratewright.findings.credibility import *
from ratewright.findings.definition import Definition
from ratewright.findings.definition import Finding as Finding
from ratewright.findings.development import *
from ratewright.findings.experience import *
from ratewright.findings.impact import *
from ratewright.findings.inbox import *
from ratewright.findings.indication import *
from ratewright.findings.loading import *
from ratewright.findings.monitoring import *
from ratewright.findings.multipliers import *
from ratewright.findings.out_of_time import *
from ratewright.findings.rates import *
from ratewright.findings.rating import *
from ratewright.findings.reading import *
from ratewright.findings.review import *

_STEPS = ("claims", "experience", "development", "common_level", "indication", "complements", "credibility", "rates")
_LATER = ("review", "out_of_time", "impact", "multipliers", "monitoring", "rating")
_TOPICS = ("reading", "loading", "inbox", *_STEPS, *_LATER)

# The definitions of each module, by their names.
BY_TOPIC = {
    module: {name: one for name, one in vars(module).items() if isinstance(one, Definition)}
    for module in (sys.modules[f"{__name__}.{topic}"] for topic in _TOPICS)
}
for _name, _one in (pair for named in BY_TOPIC.values() for pair in named.items()):
    _one.code = _one.code or _name
CODES = sorted({one.code for named in BY_TOPIC.values() for one in named.values()})
