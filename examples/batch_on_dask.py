"""Checks a family of designs on a Dask cluster. Needs: pip install "dask[distributed]"

For more machines, give Client the address of a scheduler. Its workers need cadlink, and the same folders.
"""

from pathlib import Path

from distributed import Client, LocalCluster

import cadlink

if __name__ == "__main__":
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        done = cadlink.batch(
            Path(__file__).with_name("family.csv"), check_only=True, executor=client.get_executor()
        )
    print(done["statuses"], "in", done["summary"])
