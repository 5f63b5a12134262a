"""What a producer begins with: a bare table, and a few facts."""

from tests.support import pds

ROWS = pds.kaula_rows(12)
TABLE = ("n,m,C,S,sigma_C,sigma_S\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS)).encode()
CONSTANTS = {"radius_m": "3396000", "gm_m3_s2": "4.282837e13"}


async def run_here(work, *_):
    """Stand in for `run_in_child` where the child is not what is tested."""
    return work()
