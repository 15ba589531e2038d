import subprocess
import sys


def test_the_milp_process_loads_scipys_statistics_only_on_first_use():
    code = (
        "from ppssp.solving.process import startup; startup.import_pyomo_lightly(); "
        "import sys, scipy, ppssp.solving.process.server; print('scipy.stats' in sys.modules, scipy.stats.norm.cdf(0))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["False", "0.5"]
