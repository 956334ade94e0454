"""Where everything is kept: one flat array, with a record for the train and then one for each wagon."""
