"""What the automatic driver knows of the train and the line, and how it chooses its controls."""
