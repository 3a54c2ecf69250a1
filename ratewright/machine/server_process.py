"""The process of the temporary Prefect server. It prints its port once it is ready."""

import asyncio
import gc
import os
import socket
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ratewright.machine.files import scratch_beside
from ratewright.machine.prefect_environment import HOST

# One run needs only the service that records its tasks.
_WITHOUT = {
    "PREFECT_SERVER_UI_ENABLED": "false",
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
}
_SQLITE = "sqlite+aiosqlite:///"


async def _create_database(path: Path) -> None:
    """In memory, and then put in place whole, so that no stop leaves Prefect's home with half a database."""
    from prefect.server.database.configurations import AioSqliteConfiguration
    from prefect.server.database.dependencies import provide_database_interface, temporary_database_config

    name = "file:new?mode=memory&cache=shared"
    with closing(sqlite3.connect(name, uri=True)) as memory:
        with temporary_database_config(AioSqliteConfiguration(connection_url=f"{_SQLITE}{name}&uri=true")):
            await provide_database_interface().create_db()
        with scratch_beside(path) as folder:
            with closing(sqlite3.connect(folder / path.name)) as file:
                memory.backup(file)
            with suppress(OSError):  # another process has just made one, or else Prefect will
                os.link(folder / path.name, path)


async def _serve() -> None:
    import uvicorn
    from prefect.server.api.server import create_app

    with socket.create_server((HOST, 0)) as listener:
        server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=True), log_level="error", lifespan="on"))
        serving = asyncio.create_task(server.serve([listener]))
        while not (server.started or serving.done()):
            await asyncio.sleep(0.02)
        gc.freeze()
        gc.enable()
        if server.started:
            print(f"ready on port {listener.getsockname()[1]}", flush=True)
        await serving


def main() -> None:
    gc.disable()  # what is made while it starts lives to the end
    os.environ.update(_WITHOUT)
    if not (database := Path(os.environ["PREFECT_HOME"], "prefect.db")).exists():
        asyncio.run(_create_database(database))
    asyncio.run(_serve())


if __name__ == "__main__":
    main()
