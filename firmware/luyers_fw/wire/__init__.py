"""The bytes on the serial link."""
