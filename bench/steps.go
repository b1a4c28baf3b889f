package main

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"
	"time"
)

// A step measures some rows. A name in -only stands for every step that has it.
type step struct {
	name    string
	measure func(context.Context, *lab) ([]row, error)
}

// steps run in this order. Most share a server, so the ones that
// need the data as loaded come before the ones that add to it, and memory is
// read before the server has built any format but text.
var steps = []step{
	{"load", measureLoad},
	{"list", measureList},
	{"memory", measureMemory},
	{"list", measureOtherFormats},
	{"memory", measureMemoryInFullUse},
	{"restart", measureRestart},
	{"lookups", measureLookups},
	{"express", measureExpress},
	{"dnsbl", measureDNSBL},
	{"writes", measureWrites},
	{"keys", measureKeys},
	{"changes", measureChanges},
	{"mixed", measureMixed},
	{"floods", measureFloods},
	{"checkpoint", measureCheckpoint},
	{"iprepd", measureIprepd},
	{"hot", measureHotAddress},
	{"trust", measureTrust},
	{"trust", measureBacktest},
	{"heap", measureHeap},
	{"pressure", measurePressure},
	{"replicas", measureReplicas},
	{"crowdsec", measureCrowdSec},
}

func stepNames() (names []string) {
	for _, s := range steps {
		if !slices.Contains(names, s.name) {
			names = append(names, s.name)
		}
	}
	return names
}

func chooseSteps(opts options) ([]step, error) {
	lacking := map[string]string{}
	if len(opts.databases) == 0 {
		lacking["replicas"] = "-database"
	}
	if opts.crowdsec == "" {
		lacking["crowdsec"] = "-crowdsec"
	}
	names := stepNames()
	if opts.only != "" {
		names = strings.Split(opts.only, ",")
	}
	for _, name := range names {
		if !slices.Contains(stepNames(), name) {
			return nil, fmt.Errorf("-only: %q is not one of %s", name, strings.Join(stepNames(), ", "))
		}
		if opts.only != "" && lacking[name] != "" {
			return nil, fmt.Errorf("-only %s needs %s", name, lacking[name])
		}
	}
	return slices.DeleteFunc(slices.Clone(steps), func(s step) bool {
		return !slices.Contains(names, s.name) || lacking[s.name] != ""
	}), nil
}

// runSteps stops at the first failure, and returns the rows up to it.
func runSteps(ctx context.Context, l *lab, chosen []step) (rows []row, err error) {
	for _, s := range chosen {
		start := time.Now()
		measured, err := s.measure(ctx, l)
		if err != nil {
			return rows, fmt.Errorf("%s: %w", s.name, err)
		}
		log.Printf("%s took %.1f s", s.name, time.Since(start).Seconds())
		rows = append(rows, measured...)
	}
	return rows, nil
}
