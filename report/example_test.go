package report_test

import (
	"fmt"
	"log"
	"os"

	"pacss/report"
)

// A saved result is read, and a metric is looked up by its name.
func ExampleRead() {
	file, err := os.Open("testdata/format1/run.json")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	document, err := report.Read(file)
	if err != nil {
		log.Fatal(err)
	}
	busy := document.(*report.Result).Metrics["clerk.utilization"]
	fmt.Printf("%.2f, from %.2f to %.2f\n", busy.Value, busy.Interval.Low, busy.Interval.High)
	// Output: 0.49, from 0.48 to 0.51
}

func ExampleWrite() {
	result := &report.Result{Metrics: map[string]report.Metric{
		"cpu.utilization": {Value: 0.675, Interval: &report.Interval{Low: 0.671, High: 0.679}},
	}}
	if err := report.Write(os.Stdout, result, "csv"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// metric,value,low,high
	// cpu.utilization,0.675,0.671,0.679
}
