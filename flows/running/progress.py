"""What a run says of its progress: the step that it is at, in the actuary's words, and the share that is done."""

from ratewright.log import log

_WORDS = {
    "read_inputs": "reading the inputs",
    "read_settings": "reading the settings",
    "load_inbox": "loading the inbox",
    "claims": "counting the losses",
    "experience": "lining up the experience",
    "development": "developing the losses",
    "common_level": "bringing the years to a common level",
    "indication": "finding the overall change",
    "complements": "finding the complements",
    "credibility": "weighing each class's experience",
    "rates": "making the rates",
    "review": "reviewing the figures",
    "out_of_time": "testing the methods on earlier years",
    "impact": "pricing the classes and the policies",
    "multipliers": "making the multipliers",
    "monitoring": "setting the losses against the filed rates",
    "rating": "rating",
    "publish": "publishing",
}


def tell(step: str, done: float | None = None) -> None:
    if step in _WORDS:
        log.info(_WORDS[step], extra={"done": done})
