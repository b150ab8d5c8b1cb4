import re
import shutil

import pytest


@pytest.mark.parametrize("page", ["docs/python.md", "python/README.md"])
def test_the_examples_run(root, orders, tmp_path, monkeypatch, page):
    shutil.copy(orders, tmp_path)
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"^```python\n(.*?)^```", (root / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    assert examples
    exec(compile("\n".join(examples), page, "exec"), {})
