"""The classes that users extend. They decide, and hand their decisions to the processes."""
