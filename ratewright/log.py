"""The one logger, whose lines the commands show as their progress."""

import logging

log = logging.getLogger("ratewright")
