"""Reads a report back: its words, and the data of its charts."""

import base64
import html
import json
import re

import numpy as np

MARKUP = "</script><script>throw 'ran'</script><img src=x> & <b>bold</b>"


def words(page):
    """The text that a reader sees, in order."""
    bare = re.sub(r"<(script|style)\b.*?</\1>|<[^>]+>", " ", page, flags=re.S)
    return " ".join(html.unescape(bare).split())


def charts(page):
    found = re.findall(r'<script type="application/json">(.*?)</script>', page, flags=re.S)
    return [json.loads(text, object_hook=_array) for text in found]


def chooser(page):
    """Each choice's label, the one that is chosen, and a function that gives a choice's traces by name."""
    packed = json.loads(re.search(r'class="choices">(.*?)</script>', page, flags=re.S)[1])
    options = re.findall(r"<option( selected)?[^>]*>(.*?)</option>", page)
    traces = [trace for chart in charts(page) for trace in chart["data"] if "meta" in trace]

    def shown(choice):
        found = {}
        for trace in traces:
            if (number := packed["choices"][choice]["series"][trace["meta"]]) is not None:
                least, step, text = packed["series"][number]
                counts = np.frombuffer(base64.b64decode(text), "<u2")
                y = np.where(counts == 0xFFFF, np.nan, least + step * counts)
                x = trace["x"] if "x" in trace else trace["x0"] + trace["dx"] * np.arange(len(y))
                found.setdefault(trace["name"], (x, y))
        return found

    return [label for _, label in options], [bool(chosen) for chosen, _ in options].index(True), shown


def named(chart, name):
    [trace] = [trace for trace in chart["data"] if trace.get("name") == name]
    return trace


def maps(chart):
    return [trace for trace in chart["data"] if trace["type"] == "heatmap"]


def _array(table):
    if "bdata" not in table:
        return table
    values = np.frombuffer(base64.b64decode(table["bdata"]), table["dtype"])
    return values.reshape([int(size) for size in table.get("shape", "-1").split(",")])
