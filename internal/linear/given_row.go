package linear

// GivenRow returns the row, as it was given, that multiplier k belongs to.
func (c *Constraints) GivenRow(k int) int {
	if k < c.Rows() {
		return k
	}
	return c.ranged[k-c.Rows()]
}
