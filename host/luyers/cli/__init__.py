"""The `luyers` command. Its modules import the heavy libraries inside each command, so help is instant."""
