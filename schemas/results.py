"""Every result table, by name. A model that sets `Config.name` in one of these modules is a table."""

from ratewright.schemas import backtest, chance, claims, peters_test, prospective, rates, revision, risks
from ratewright.schemas.fields import Table, name_of

RESULTS: dict[str, type[Table]] = {
    name_of(model): model
    for module in (claims, revision, rates, peters_test, chance, backtest, prospective, risks)
    for model in vars(module).values()
    if isinstance(model, type) and issubclass(model, Table) and model.__module__ == module.__name__
    if name_of(model) != model.__name__
}
