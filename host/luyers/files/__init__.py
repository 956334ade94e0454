"""What all users' files share: their size limits, how a wrong name is reported, and safe writing."""
