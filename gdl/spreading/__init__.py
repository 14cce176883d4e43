"""Long work, kept in a checkpoint or spread over a Dask cluster. `search.splitting` divides it.

Only `cluster` imports Dask, and it is itself imported only when a cluster is asked for.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias

from gdl.lang.diagnostics import GameError
from gdl.search.errors import SearchError

if TYPE_CHECKING:
    from distributed import Client

    from gdl.spreading.cluster import Cluster

AnyCluster: TypeAlias = "str | Client | Cluster | None"

_MOST_LOCAL = 1024
_FORMS = r"local(?::(?P<workers>[0-9]{1,9}))?|(?:(?:tcp|tls)://)?[^\s/]+:(?P<port>[0-9]{1,5})/?"


class CheckpointError(GameError):
    """It ends a batch, unlike an error in one of its lines."""


class SpreadWarning(UserWarning):
    """The work goes on, but not as it was asked to."""


def warn(message: str) -> None:
    warnings.warn(message, SpreadWarning, stacklevel=2)


def check_cluster(cluster: AnyCluster) -> None:
    """Refuse what names no cluster, before anything is started or written."""
    if isinstance(cluster, str):
        form = None if re.match(r"local:(?![0-9]+$)", cluster) else re.fullmatch(_FORMS, cluster)
        if not form or not 0 < int(form["port"] or 1) < 1 << 16:
            raise SearchError(
                f"{cluster!r} names no cluster; write local, local:4 or tcp://HOST:PORT"
            )
        if not 0 < int(form["workers"] or 1) <= _MOST_LOCAL:
            raise SearchError(f"a local cluster has from 1 to {_MOST_LOCAL} workers")
    if cluster is not None and find_spec("distributed") is None:
        raise SearchError(
            "a cluster needs Dask; in a copy of gdl's repository, run: pip install '.[cluster]'"
        )


@contextmanager
def joined(cluster: AnyCluster) -> Iterator[Cluster | None]:
    """A cluster to work on. One that is started here is stopped afterwards."""
    if cluster is None:
        yield None
        return
    check_cluster(cluster)
    from gdl.spreading.cluster import connected

    with connected(cluster) as found:
        yield found
