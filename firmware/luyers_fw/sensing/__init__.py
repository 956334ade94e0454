"""From the words of a frame to what is known of the train."""
