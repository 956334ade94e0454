"""What all users' files share: how a wrong name is reported, and how an output is written safely."""
