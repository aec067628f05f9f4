package engine

const (
	// maxSums is how many sums one flush can carry.
	maxSums = 32
	// keptSums is how many of the latest sums can still be read.
	keptSums = 8 * maxSums
)

// op is one queued operation. What its fields mean is up to run.
type op struct {
	run        func(o *op, t *tile)
	engine     *Engine
	dst, dst2  *Vec // written
	x, y, z, w *Vec // read, tile by tile
	a, b       float64
	sums       int // how many sums it stores in tile.sums, from slot on
	slot       int
	phase      phase
	side       Side
}

func (o *op) apply(t *tile) {
	if o.side.skips(t.side) {
		clear(t.sums[o.slot:][:o.sums])
	} else {
		o.run(o, t)
	}
}

// pass is a run of operations that a tile can go through on its own.
type pass struct {
	ops     []op
	gathers *Vec // what its product reads, if it has one
	tiles   []tile
	order   []int // if not nil, the tile of each item
	label   *labels
}

// Run implements pool.Task.
func (p *pass) Run(item int) {
	if p.order != nil {
		item = p.order[item]
	}
	t := &p.tiles[item]
	if p.label != nil {
		p.label.run(p.ops, t)
		return
	}
	for i := range p.ops {
		p.ops[i].apply(t)
	}
}

// queue holds the operations that have not run yet.
type queue struct {
	// passes[:open] are complete and passes[open] takes new operations. Only
	// time blocking keeps more than one.
	passes []pass
	open   int
	serial uint64 // numbers the open pass

	// Sums are numbered as they are queued, and those before settled are known.
	issued, settled uint64
	totals          [keptSums]float64
}

func (e *Engine) initQueue() {
	e.serial = 1
	e.addPasses(1, 32)
}

func (e *Engine) addPasses(count, capacity int) {
	for range count {
		e.passes = append(e.passes, pass{ops: make([]op, 0, capacity), tiles: e.tiles, label: e.labels})
	}
}

// Discard empties the queue. Only a panic leaves anything in it to discard.
func (e *Engine) Discard() {
	for i := range e.passes[:e.open+1] {
		e.passes[i].ops, e.passes[i].gathers = e.passes[i].ops[:0], nil
	}
	e.open = 0
	e.serial++
	e.settled = e.issued
}

// push queues o and returns the first of its sums.
func (e *Engine) push(o *op) Sum {
	e.makeRoom(o)
	if o.dst != nil {
		o.dst.written = e.serial
	}
	if o.dst2 != nil {
		o.dst2.written = e.serial
	}
	o.engine, o.side, o.slot = e, e.side, int(e.issued-e.settled)
	p := &e.passes[e.open]
	p.ops = append(p.ops, *o)
	sum := Sum{e, e.issued}
	e.issued += uint64(o.sums)
	return sum
}

// pushGather queues a product o, which reads all of o.x.
func (e *Engine) pushGather(o *op) {
	if o.x == o.dst {
		panic("engine: the product overwrites its argument")
	}
	o.phase = phaseProduct
	if e.product.tiles != nil {
		e.Flush()
		o.engine, o.side = e, e.side
		e.product.ops, e.product.gathers = append(e.product.ops[:0], *o), o.x
		e.runPass(&e.product, e.productShares)
		return
	}
	// Across processes, a pass fetches the ghosts of one vector only.
	if o.x.written == e.serial || e.shard != nil && e.passes[e.open].gathers != nil {
		e.endPass()
	}
	e.push(o)
	o.x.gathered = e.serial
	e.passes[e.open].gathers = o.x
}

// makeRoom ends the open pass if it cannot take o: if it is full, or if other
// tiles may still be reading what o overwrites.
func (e *Engine) makeRoom(o *op) {
	ops := e.passes[e.open].ops
	switch {
	case int(e.issued-e.settled)+o.sums > maxSums:
		e.Flush()
	case len(ops) == cap(ops),
		o.dst != nil && o.dst.gathered == e.serial,
		o.dst2 != nil && o.dst2.gathered == e.serial:
		e.endPass()
	}
}

// endPass makes later operations wait for the queued ones on every tile.
func (e *Engine) endPass() {
	if e.open+1 == len(e.passes) {
		e.Flush()
		return
	}
	e.open++
	e.serial++
}

// Flush runs everything that is queued.
func (e *Engine) Flush() {
	passes := e.passes[:e.open+1]
	if len(passes[0].ops) == 0 {
		return
	}
	if len(passes) == 1 || !e.runWavefront(passes) {
		for i := range passes {
			if p := &passes[i]; p.gathers != nil {
				p.order = e.nextDirection()
				e.runPass(p, e.heavyShares)
				p.order = nil
			} else {
				e.runPass(p, e.lightShares)
			}
		}
	}
	e.reduce()
	e.Discard()
}

func (e *Engine) runPass(p *pass, shares []int) {
	switch {
	case e.shard != nil && p.gathers != nil:
		e.runOverlapped(p)
	case shares != nil:
		e.pool.Run(p, shares)
	default:
		for i := range p.tiles {
			p.Run(i)
		}
	}
}

// reduce adds up the tiles' parts of the queued sums. Every sum of a method
// goes through here, and across processes through shareSums too.
func (e *Engine) reduce() {
	var buffer [maxSums]float64
	totals := buffer[:e.issued-e.settled]
	if len(totals) == 0 {
		return
	}
	for i := range e.tiles {
		for k, part := range e.tiles[i].sums[:len(totals)] {
			totals[k] += part
		}
	}
	for k, total := range totals {
		e.totals[(e.settled+uint64(k))%keptSums] = total
	}
}

// Sum is a sum over all coordinates that has been queued. Queue all the sums
// that a decision needs before reading one, so that they share a pass.
type Sum struct {
	engine *Engine
	number uint64
}

// Value returns the sum, running the queue if it has to.
func (s Sum) Value() float64 {
	e := s.engine
	if s.number >= e.settled {
		e.Flush()
	}
	if e.shard != nil && s.number >= e.shared {
		e.shareSums()
	}
	if e.settled-s.number > keptSums {
		panic("engine: a sum was read too late")
	}
	return e.totals[s.number%keptSums]
}

// next returns the k-th sum after s of the same operation.
func (s Sum) next(k uint64) Sum { return Sum{s.engine, s.number + k} }
