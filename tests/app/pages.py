"""A page that a test starts for itself, and inputs to drop in."""

import threading
from contextlib import contextmanager

from page_client import Client

from returns.app.server import prepared

LIST = b"policy_id,type,sum_assured,premium,term,entry_age,duration\nP1,endowment,50000,1850,25,35,10\n"
EXTRACT = b"""Extract of policies,,,,,,,,
POLREF,KIND,SX,SUMASS,PRM,TRM,BTHDT,COMMDT,BRANCH
A1,E,1,50000,150,25,01/02/1980,01/02/2015,<b>York</b>
A2,WL,2,100000,120,,03/04/1975,03/04/2010,Leeds
A3,E,1,20000,70,20,05/06/1985,05/06/2020,Leeds
"""
EXTRACT_IN_PLAIN_WORDS = """
    policy_id,type,sex,sum_assured,premium,term,birth_date,start_date
    A1,endowment,M,50000,1800,25,1980-02-01,2015-02-01
    A2,whole life,F,100000,1440,,1975-04-03,2010-04-03
    A3,endowment,M,20000,840,20,1985-06-05,2020-06-05
"""


@contextmanager
def serving(folder):
    """In this process, so that a test may lower a limit or look at a task."""
    with prepared(folder) as server:
        thread = threading.Thread(target=server.run, args=([server.listener],))
        thread.start()
        try:
            client = Client(server.address)
            client.site = server.site
            yield client
        finally:
            server.should_exit = True
            thread.join()


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def long_list(rows=400_000):
    return LIST + b"".join(b"Q%d,whole life,%d,900,,40,%d\n" % (n, 40_000 + n, n % 30) for n in range(rows))
