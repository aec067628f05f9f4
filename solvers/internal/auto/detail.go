package auto

import (
	"strings"
	"sync"
)

// autoChoice is all that Result.Detail says about a solve with auto.
type autoChoice struct {
	affine, scaled, saddle bool
	used                   [stageCount]bool
	last                   int
}

var stageNames = [stageCount]string{"momentum", "Anderson acceleration", "restarted averaging"}

// autoDetails holds the text of every choice, so that a solve need not allocate one.
var autoDetails = sync.OnceValue(func() map[autoChoice]string {
	details := map[autoChoice]string{}
	for bits := range 1 << (3 + stageCount) {
		c := autoChoice{affine: bits&1 != 0, scaled: bits&2 != 0, saddle: bits&4 != 0}
		for stage := range stageCount {
			c.used[stage] = bits>>(3+stage)&1 != 0
		}
		for c.last = range stageCount {
			details[c] = c.words()
		}
	}
	return details
})

func (c autoChoice) words() string {
	text := stageNames[c.last]
	switch {
	case !c.affine:
		text += " over frb"
	case c.last != momentumStage:
		text += " over prg"
	case c.saddle:
		text += " on the augmented Lagrangian"
	}
	if c.scaled {
		text += ", with diagonal scaling"
	}
	var others []string
	for stage, used := range c.used {
		if used && stage != c.last {
			others = append(others, stageNames[stage])
		}
	}
	if len(others) > 0 {
		text += ", after " + strings.Join(others, " and ")
	}
	return text
}
