"""Share a sweep over primes, and one long product, among the workers of a Dask cluster.

It needs dask[distributed]. The cluster here is local; any other `Client` serves as well.
"""

from distributed import Client, LocalCluster
from flint import fmpz

import linrec_flint as lf

WORKERS = 2
BOUND = 100_000
MODULUS = 2**61 - 1


def compute():
    primes = [n for n in range(BOUND) if fmpz(n).is_prime()]
    quotients = dict(zip(primes, lf.wilson_quotient(primes), strict=True))
    return quotients, lf.factorial(10**10, mod=MODULUS)


def main():
    cluster = LocalCluster(
        host="127.0.0.1",
        n_workers=WORKERS,
        threads_per_worker=1,
        dashboard_address=None,
        # Even with no dashboard, Dask serves its health checks over HTTP.
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    # Dask's executor does not tell its size, so `threads` says how many pieces to cut.
    with (
        cluster,
        Client(cluster) as client,
        lf.options(executor=client.get_executor(), threads=WORKERS),
    ):
        quotients, factorial = compute()
    print(f"Wilson primes below {BOUND}: {[p for p, w in quotients.items() if w == 0]}")
    print(f"10^10! mod 2^61 - 1 = {factorial}")
    assert (quotients, factorial) == compute()


if __name__ == "__main__":
    main()
