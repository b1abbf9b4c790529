"""The algorithms. They multiply matrices of polynomials, whatever those mean."""
