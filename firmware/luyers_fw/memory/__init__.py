"""What the controller remembers: a record for the train, which holds one for each wagon."""
