package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/varineq/varineq/internal/testkit/scripttest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"perf": main}) }

func TestScripts(t *testing.T) { scripttest.Run(t, "testdata") }
