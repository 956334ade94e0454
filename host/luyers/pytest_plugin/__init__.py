"""The pytest plugin. pytest loads it for every project on the machine, so it must do no harm in any."""

import pytest

# The hooks need pytest 7. Under an older one the plugin stays out of the way.
pytest_plugins = ["luyers.pytest_plugin.hooks"] if hasattr(pytest, "StashKey") else []
