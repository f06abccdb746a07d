a: &x [*x]
image: *x
