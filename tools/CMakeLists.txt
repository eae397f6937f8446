# The seedplan command.
