"""The eight ways of Lee, Kim and Elber (1998, section 4) to approximate a convolution, and the best of all."""
