// This file finds classes of jobs in a log, and writes a source for each.

package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"pacss/internal/random"
	"pacss/internal/readable"
	"pacss/internal/workload"
)

const (
	// MaxClasses bounds the classes that may be asked for.
	MaxClasses = 32
	// MaxFeatures bounds the columns that tell them apart.
	MaxFeatures = 32
	// mostFound is the greatest number of classes tried when none is asked for.
	mostFound = 8
	// Centres are found on a random part of the sample, and judged on a smaller one.
	centredRows, judgedRows = 5000, 1000
)

// feature is a column, and how it is scaled.
type feature struct {
	name      string
	logarithm bool
}

// jobs is a sample of a log's rows.
type jobs struct {
	features []feature
	rows     reservoir[[]float64]
	gaps     intervals
	missing  int
}

// Clusters finds so many classes by k-means on the named columns. With 0 it chooses the number, and with no names the columns.
func Clusters(log Log, names []string, classes int) (*Model, error) {
	ownNames := strings.Fields("load work class priority number born index")
	for i := range MaxClasses {
		ownNames = append(ownNames, className(i))
	}
	w := newWriter(ownNames...)
	j, err := readJobs(w, log, names)
	if err != nil {
		return nil, err
	}
	points := j.scale()
	centres, score := findCentres(points, classes)
	members := make([][][]float64, len(centres))
	for i, point := range points {
		class, _ := nearest(point, centres)
		members[class] = append(members[class], j.rows.items[i])
	}
	members = slices.DeleteFunc(members, func(rows [][]float64) bool { return len(rows) == 0 })
	slices.SortStableFunc(members, func(a, b [][]float64) int { return cmp.Compare(len(b), len(a)) })

	j.writePreface(w, len(members), classes, score)
	w.title("Job classes", log.Path)
	rate := 1.0
	if j.gaps.sum > 0 {
		rate = float64(j.gaps.seen) / j.gaps.sum
		w.commentf("Jobs a second, as in the log.")
	} else {
		w.commentf("Jobs a second. To take it from the log, name the column of times with --time.")
	}
	w.linef("param load = %s", formatNumber(rate, 4))
	j.writeSources(w, members)
	w.experiment(rate)
	return w.model()
}

func className(i int) string { return "class" + strconv.Itoa(i+1) }

func readJobs(w *writer, log Log, names []string) (*jobs, error) {
	trace, columns, err := log.open(w, names...)
	if err != nil {
		return nil, err
	}
	if len(names) == 0 {
		columns = likelyFeatures(trace)
	}
	if len(columns) == 0 || len(columns) > MaxFeatures {
		return nil, fmt.Errorf("%s: classes need 1 to %d columns of numbers, but there are %d; name them with --column", log.Path, MaxFeatures, len(columns))
	}
	j := &jobs{}
	for _, column := range columns {
		if err := trace.CheckNumbers(column); err != nil {
			return nil, fmt.Errorf("%w, or choose other columns with --column", err)
		}
		j.features = append(j.features, feature{name: trace.Columns()[column].Name})
	}
	err = trace.Each(columns, func(row *workload.Cursor) error {
		j.gaps.arrive(row.Offset())
		values := make([]float64, len(columns))
		for i := range values {
			x, present, err := number(trace, row, i)
			if !present {
				j.missing++
				return err
			}
			values[i] = x
		}
		j.rows.add(values)
		return nil
	})
	if err == nil && j.rows.seen == 0 {
		err = fmt.Errorf("%s: every row lacks (-1) one of the columns; choose others with --column", log.Path)
	}
	return j, err
}

// likelyFeatures returns the columns of numbers, but not those that seem to hold times of day or identifiers.
func likelyFeatures(trace *workload.Trace) (columns []int) {
	for i, c := range trace.Columns() {
		name := strings.ToLower(c.Name)
		isLabel := slices.Contains(strings.Fields("id time timestamp ts date user session pid"), name) ||
			strings.HasSuffix(name, "_id") || strings.HasSuffix(name, " id") || strings.HasSuffix(c.Name, "Id")
		if trace.IsSWF() {
			isLabel = name != "runtime" && name != "processors"
		}
		if !c.IsText && !c.IsDate && !isLabel && i != trace.TimeColumn() {
			columns = append(columns, i)
		}
	}
	return columns
}

// scale gives every feature mean 0 and variance 1, after taking logarithms of those with a long right tail,
// whose few greatest values would otherwise make classes of their own.
func (j *jobs) scale() [][]float64 {
	columns := transpose(j.rows.items)
	for i, values := range columns {
		if floats.Min(values) == floats.Max(values) {
			clear(values)
			continue
		}
		if floats.Min(values) >= 0 && stat.Skew(values, nil) > 1 {
			j.features[i].logarithm = true
			least := floats.Min(slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return x == 0 }))
			for row, x := range values {
				values[row] = math.Log(max(x, least/2))
			}
		}
		mean, sd := stat.PopMeanStdDev(values, nil)
		floats.AddConst(-mean, values)
		if sd > 0 {
			floats.Scale(1/sd, values)
		}
	}
	return transpose(columns)
}

// findCentres returns k centres and their silhouette. If k is 0 it takes the number with the best silhouette.
func findCentres(points [][]float64, k int) (best [][]float64, score float64) {
	stream := random.New(1, 0, "k-means")
	points = slices.Clone(points)
	for i := range points {
		other := stream.IntN(i + 1)
		points[i], points[other] = points[other], points[i]
	}
	for count := cmp.Or(k, 2); count <= cmp.Or(k, mostFound); count++ {
		centres := kMeans(points[:min(len(points), centredRows)], count, stream)
		if s := silhouette(points[:min(len(points), judgedRows)], centres); best == nil || s > score {
			best, score = centres, s
		}
	}
	return best, score
}

func (j *jobs) writePreface(w *writer, found, asked int, score float64) {
	features := readable.Each(j.features, func(f feature) string {
		if f.logarithm {
			return fmt.Sprintf("the logarithm of %q", f.name)
		}
		return strconv.Quote(f.name)
	})
	w.commentf("%s among %s, by k-means on %s, scaled to variance 1.", plural(found, "class"), plural(j.rows.seen, "job"), strings.Join(features, ", "))
	if j.missing > 0 {
		w.commentf("Left out: %s where one of them is missing (-1).", plural(j.missing, "row"))
	}
	if asked == 0 {
		w.commentf("From 2 to %d classes were tried, and the best silhouette was kept.", mostFound)
	}
	w.commentf("The silhouette is %.2f, where 1 is far apart and 0 is no structure. Within a class, columns are drawn independently.", score)
	if found < asked {
		w.warnf("the rows differ too little for %d classes", asked)
	}
	if found > 1 && score < 0.5 {
		w.warnf("the classes overlap (silhouette %.2f); they divide the log, but may not be kinds of job", score)
	}
	j.gaps.warnOfBursts(w, 1)
}

func (j *jobs) writeSources(w *writer, members [][][]float64) {
	names := readable.Each(j.features, func(f feature) string { return w.name(f.name) })
	for class, rows := range members {
		w.blank()
		w.open("source %s, rate=load * %s", className(class), formatNumber(float64(len(rows))/float64(len(j.rows.items)), 4))
		for i, values := range transpose(rows) {
			f := fitValues(values, len(values), false)
			w.commentf("%s", f.evidence())
			w.linef("set job.%s = %s", names[i], f.expression())
		}
		w.linef("call work")
		w.close()
	}
	w.blank()
	w.commentf("Put the system here. The attributes are in the log's units.")
	w.open("flow work")
	for _, name := range names {
		w.linef("tally %s, job.%[1]s", name)
	}
	w.close()
}
