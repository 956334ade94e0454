"""The test programme for wheel slide protection, which `luyers wsp-test` runs."""
