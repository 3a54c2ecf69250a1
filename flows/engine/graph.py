"""What follows from the stages' declarations: their order, and which of them a table needs."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from ratewright.flows.engine.stage import Stage


def in_order(stages: Sequence[Stage], until: Collection[str] = ()) -> list[Stage]:
    """Each after those that write what it reads, and otherwise as listed. With `until`, only the stages that those
    tables need, and the checks on what these write."""
    writers = {name: stage for stage in stages for name in stage.outputs}

    def with_earlier(wanted: Iterable[Stage], found: dict[Stage, None]) -> dict[Stage, None]:
        for stage in wanted:
            if stage not in found:
                with_earlier((writers[name] for name in stage.reads if name in writers), found)[stage] = None
        return found

    needed = with_earlier((writers[name] for name in until) if until else stages, {})
    checks = [s for s in stages if not s.writes and all(writers[name] in needed for name in writers.keys() & s.reads)]
    return [stage for stage in with_earlier(stages, {}) if stage in needed or stage in checks]


def when(value: str, *stages: Stage) -> list[Stage]:
    """The stages, to be left out where the value is None. The tables that they would write then read as empty. A stage
    that has such a value already keeps it."""
    return [replace(stage, reads=[*stage.reads, value], only_if=stage.only_if or value) for stage in stages]


def unpublished(*stages: Stage) -> list[Stage]:
    return [replace(stage, is_published=False) for stage in stages]


def reads_of(stages: Sequence[Stage]) -> list[str]:
    """What a stage must declare to run these within itself."""
    written = {name for stage in stages for name in stage.outputs}
    return list(dict.fromkeys(name for stage in stages for name in stage.reads if name not in written))


def settings_of(stages: Sequence[Stage]) -> list[str]:
    return list(dict.fromkeys(name for stage in stages for name in stage.settings))
