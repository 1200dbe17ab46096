"""Models as plain data: schemes, their logic, their laws and their numbers. Private."""
