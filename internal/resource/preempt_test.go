package resource

import "testing"

func TestPreemptionByPriority(t *testing.T) {
	resume := Service{Preemption: Resume}
	checkSchedules(t, map[string]schedule{
		"resume keeps the work done": {service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 8, waited: 3}}, // 0-2, 5-8
			{at: 2, work: 3, priority: 1, want: done{at: 5}},
		}},
		"restart loses it": {service: Service{Preemption: Restart}, displaced: []int{0, 0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 13, waited: 4}}, // 0-2, 5-7, 8-13
			{at: 2, work: 3, priority: 1, want: done{at: 5}},
			{at: 7, work: 1, priority: 1, want: done{at: 8}},
		}},
		"an equal waits, and the victim goes back ahead of it": {service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 6, waited: 1}}, // 0-2, 3-6
			{at: 1, work: 1, want: done{at: 7, waited: 5}},
			{at: 2, work: 1, priority: 1, want: done{at: 3}},
		}},
		"a job that ends in that instant is not displaced": {service: Service{Preemption: Restart}, jobs: []job{
			{at: 0, work: 2, want: done{at: 2}},
			{at: 2, work: 1, priority: 1, want: done{at: 3}},
		}},
		"the lowest priority makes way": {servers: 2, service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 6, waited: 1}},
			{at: 1, work: 6, priority: 1, want: done{at: 7}},
			{at: 2, work: 1, priority: 2, want: done{at: 3}},
		}},
		"among equals, the one that started last": {servers: 2, service: resume, displaced: []int{1}, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 1, work: 5, want: done{at: 7, waited: 1}},
			{at: 2, work: 1, priority: 1, want: done{at: 3}},
		}},
		"a seized server is never taken away": {service: resume, jobs: []job{
			{at: 0, work: 5, seizes: true, want: done{at: 5}},
			{at: 1, work: 1, priority: 1, want: done{at: 6, waited: 4}},
		}},
		"a seize displaces too": {service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 7, waited: 2}},
			{at: 1, work: 2, priority: 1, seizes: true, want: done{at: 3}},
		}},
		"a displaced job can withdraw": {service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 5, quitsAt: 2, want: quit{at: 2}},
			{at: 1, work: 2, priority: 1, want: done{at: 3}},
		}},
	})
}

func TestPreemptionByWideJobs(t *testing.T) {
	resume := Service{Preemption: Resume}
	checkSchedules(t, map[string]schedule{
		"just enough make way": {servers: 3, service: resume, displaced: []int{2, 1}, jobs: []job{
			{at: 0, work: 9, want: done{at: 9}},
			{at: 1, work: 9, want: done{at: 12, waited: 2}},
			{at: 2, work: 9, want: done{at: 13, waited: 2}},
			{at: 3, work: 2, servers: 2, priority: 1, want: done{at: 5}},
		}},
		"nobody does while that would not be enough": {servers: 2, service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 9, want: done{at: 10, waited: 1}}, // 0-4, 5-10
			{at: 0, work: 4, priority: 2, want: done{at: 4}},
			{at: 1, work: 1, servers: 2, priority: 1, want: done{at: 5, waited: 3}},
		}},
		"a wide victim spares a narrow one": {servers: 3, service: resume, displaced: []int{0}, jobs: []job{
			{at: 0, work: 9, servers: 2, want: done{at: 11, waited: 2}},
			{at: 1, work: 9, want: done{at: 10}},
			{at: 2, work: 2, servers: 2, priority: 1, want: done{at: 4}},
		}},
	})
}

func TestPreemptionByDiscipline(t *testing.T) {
	lcfs := Service{Rules: Rules{Discipline: LCFS}, Preemption: Resume}
	srpt := Service{Rules: Rules{Discipline: SRPT}, Preemption: Resume}
	checkSchedules(t, map[string]schedule{
		"lcfs is a stack": {service: lcfs, displaced: []int{0, 1}, jobs: []job{
			{at: 0, work: 4, want: done{at: 9, waited: 5}}, // 0-1, 6-9
			{at: 1, work: 3, want: done{at: 6, waited: 2}}, // 1-2, 4-6
			{at: 2, work: 2, want: done{at: 4}},
		}},
		"lcfs: the earlier of simultaneous arrivals displaces nobody": {service: lcfs, jobs: []job{
			{at: 0, work: 1, want: done{at: 3, waited: 2}},
			{at: 0, work: 2, want: done{at: 2}},
		}},
		"lcfs: two newcomers displace two": {servers: 2, service: lcfs, displaced: []int{1, 0}, jobs: []job{
			{at: 0, work: 5, want: done{at: 6, waited: 1}},
			{at: 1, work: 5, want: done{at: 7, waited: 1}},
			{at: 2, work: 1, want: done{at: 3}},
			{at: 2, work: 1, want: done{at: 3}},
		}},
		"srpt compares with the work that is left": {service: srpt, displaced: []int{0}, jobs: []job{
			{at: 0, work: 8, want: done{at: 10, waited: 2}}, // 0-4, 6-10
			{at: 3, work: 6, want: done{at: 16, waited: 7}}, // 6 against 5
			{at: 4, work: 2, want: done{at: 6}},             // 2 against 4
		}},
		"srpt leaves a tie alone": {service: srpt, jobs: []job{
			{at: 0, work: 5, want: done{at: 5}},
			{at: 2, work: 3, want: done{at: 8, waited: 3}},
		}},
		"srpt displaces the one with most left": {servers: 2, service: srpt, displaced: []int{1}, jobs: []job{
			{at: 0, work: 10, want: done{at: 10}},           // 4 left at 6
			{at: 5, work: 7, want: done{at: 13, waited: 1}}, // 6 left at 6
			{at: 6, work: 1, want: done{at: 7}},
		}},
	})
}
