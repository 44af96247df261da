"""A Ray cluster on loopback: a head without cores, and worker nodes with one each.

Usage: cluster.py FOLDER. It prints its address, then obeys the lines "add NAME" and "kill NAME",
and stops with its input. A node has NAME in WEFT_TEST_NODE, and temporary files of its own.
"""

import os
import sys
from pathlib import Path

from ray.cluster_utils import Cluster

STORE_BYTES = int(os.environ.get("WEFT_TEST_STORE_MB", "500")) << 20
# So that a killed node is noticed in seconds.
HEALTH_CHECKS = {
    "health_check_initial_delay_ms": 1000,
    "health_check_period_ms": 500,
    "health_check_failure_threshold": 6,
}


def main(folder: Path) -> None:
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    # Without this file Ray asks the clouds' metadata services where it runs.
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    os.environ["HOME"] = str(folder)
    # Ray notes the address in its default folder, which need not exist on a fresh machine.
    os.environ["RAY_TMPDIR"] = str(folder)
    common = {"node_ip_address": "127.0.0.1", "object_store_memory": STORE_BYTES}
    cluster = Cluster(shutdown_at_exit=True)
    cluster.add_node(
        num_cpus=0,
        include_dashboard=False,
        temp_dir=str(folder / "ray"),
        ray_client_server_port=int(os.environ.get("WEFT_TEST_CLIENT_PORT", "0"))
        or None,
        _system_config=HEALTH_CHECKS,
        **common,
    )
    print(cluster.address, file=replies)
    nodes: dict[str, object] = {}
    for line in sys.stdin:
        order, name = line.split()
        if order == "kill":
            cluster.remove_node(nodes.pop(name), allow_graceful=False)
        else:
            (folder / name).mkdir()
            os.environ.update(WEFT_TEST_NODE=name, TMPDIR=str(folder / name))
            # Ray believes what it is told, so a GPU can be asked for where there is none.
            nodes[name] = cluster.add_node(
                num_cpus=1, num_gpus=1, memory=4 << 30, **common
            )
        print("done", file=replies)
    cluster.shutdown()


main(Path(sys.argv[1]))
