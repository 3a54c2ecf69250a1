"""The revision's deployment on a Prefect server, and its runs there."""

import hashlib
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun, State
from prefect.client.schemas.sorting import FlowRunSort
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Schedule
from prefect.states import Cancelled, Crashed, Scheduled
from prefect.types.entrypoint import EntrypointType

from ratewright.flows.schedule.firing import leave_note
from ratewright.flows.schedule.flow import scheduled_revision
from ratewright.flows.schedule.server import HORIZON_DAYS


@dataclass(frozen=True)
class Deployment:
    client: SyncPrefectClient
    id: UUID

    @classmethod
    def of(cls, client: SyncPrefectClient, schedule: Schedule, parameters: dict[str, Any]) -> "Deployment":
        """A warehouse has one deployment that revises and one that monitors. Each start of `serve` updates its own."""
        stem = re.sub(r"\W+", "-", Path(parameters["db"]).stem)
        name = f"{stem}-{hashlib.sha256(parameters['db'].encode()).hexdigest()[:8]}"
        name += "-monitor" * bool(parameters.get("monitor"))
        wanted = RunnerDeployment.from_flow(
            scheduled_revision,
            name,
            schedule=schedule,
            parameters=parameters,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        deployed = wanted.apply()
        assert isinstance(deployed, UUID)
        # The next runs are on record before `serve` names them, so that even a stop right now cannot lose one.
        horizon = {"end_time": (datetime.now(UTC) + timedelta(days=HORIZON_DAYS)).isoformat()}
        client.request("POST", "/deployments/{id}/schedule", path_params={"id": deployed}, json=horizon)
        return cls(client, deployed)

    def runs(self, *states: str, newest_first: bool = False) -> list[FlowRun]:
        return self.client.read_flow_runs(
            deployment_filter=DeploymentFilter.model_validate({"id": {"any_": [self.id]}}),
            flow_run_filter=FlowRunFilter.model_validate({"state": {"type": {"any_": states}}}),
            sort=FlowRunSort.EXPECTED_START_TIME_DESC if newest_first else FlowRunSort.EXPECTED_START_TIME_ASC,
        )

    def next_time(self) -> datetime | None:
        times = [run.next_scheduled_start_time for run in self.runs("SCHEDULED") if run.next_scheduled_start_time]
        return min((time for time in times if time > datetime.now(UTC)), default=None)

    def take_due(self) -> FlowRun | None:
        """The run to carry out now. Of several firings that are overdue, only the newest counts."""
        due = self.client.get_scheduled_flow_runs_for_deployments([self.id], datetime.now(UTC))
        due.sort(key=lambda run: run.expected_start_time or datetime.now(UTC))
        deployment = self.client.read_deployment(self.id)
        due = [run for run in due if not (run.auto_scheduled and self.is_paused())]
        missed = [run for run in due if run.auto_scheduled][:-1]
        for run in missed:
            self.client.set_flow_run_state(run.id, Cancelled(message="Missed, and made up by a later run."), force=True)
        for run in due:
            if run not in missed:
                if run.auto_scheduled:  # it still has the options that `serve` had when it was scheduled
                    self.client.update_flow_run(run.id, parameters=deployment.parameters)
                return self.client.read_flow_run(run.id)
        return None

    def is_paused(self) -> bool:
        """Prefect has one switch for a deployment, and another for each of its schedules."""
        deployment = self.client.read_deployment(self.id)
        return deployment.paused or not any(schedule.active for schedule in deployment.schedules)

    def cut_short(self) -> FlowRun | None:
        """The last run that was started, if it was stopped or the machine went down under it."""
        started = self.runs("PENDING", "RUNNING", "CRASHED", "COMPLETED", "FAILED", newest_first=True)[:1]
        return next((run for run in started if run.state_type not in ("COMPLETED", "FAILED")), None)

    def schedule_again(self, run: FlowRun) -> None:
        self.client.set_flow_run_state(run.id, Scheduled(message="Cut short, and to be made up."), force=True)

    def is_cancelling(self, run: FlowRun) -> bool:
        return self.client.read_flow_run(run.id).state_type in ("CANCELLING", "CANCELLED")

    def settle(self, run: FlowRun, cancelled: bool) -> None:
        """Give a final state to a run whose process has ended."""
        state = self.client.read_flow_run(run.id).state
        if cancelled or not (state and state.is_final()):
            final: State[Any] = Cancelled() if cancelled else Crashed(message="Its process ended without a result.")
            self.client.set_flow_run_state(run.id, final, force=True)
            if not cancelled:
                leave_note(run.parameters.get("reports"), run.parameters["db"], "Its process ended without a result.")
