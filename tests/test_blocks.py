import operator
import threading
import time

import pytest
from dask.callbacks import Callback

from pension.blocks import on_threads, reduce_blocks, split_paths


def test_threads_give_results_in_order_and_hold_few_blocks(monkeypatch):
    monkeypatch.setattr("pension.blocks.usable_cores", lambda: 3)
    started, taken, threads = [], [], set()

    def work(block):
        started.append(block.start)
        threads.add(threading.get_ident())
        assert len(started) - len(taken) <= 6
        time.sleep(0.05 * (block.start == 0))
        return block.start

    on_threads(32, work, split_paths(20, 1), taken.append)
    assert taken == list(range(20))
    assert 1 < len(threads) <= 3


def test_dask_runs_the_blocks_by_default():
    tasks = []
    with Callback(pretask=lambda key, *_: tasks.append(key)):
        assert reduce_blocks(lambda b: [b.stop], 2200, operator.add, "") == [1000, 2000, 2200]
    assert len(tasks) == 2 * 3


def test_a_failed_block_stops_the_work():
    with pytest.raises(ZeroDivisionError):
        reduce_blocks(lambda block: 1 / (block.start - 1000), 5000, operator.add, "")
