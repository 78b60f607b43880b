// This file holds, for each kind of resource, the calls that take a job through it.

package resource

type facilityStation struct{ *Facility }

// addFacility takes a Speed of 0 for 1, and a Limit of 0 for none.
func (r *run) addFacility(servers int, service Service) *Facility {
	if service.Speed == 0 {
		service.Speed = 1
	}
	if service.Limit == 0 {
		service.Limit = NoLimit
	}
	f := new(Facility)
	f.Init(r.World)
	f.Configure(service, nil)
	f.SetServers(servers)
	r.stations = append(r.stations, facilityStation{f})
	return f
}

func (f facilityStation) ask(v *visitor) {
	v.Servers = max(1, v.job.servers)
	v.Key = v.job.key
	if v.job.seizes {
		f.seize(v)
		return
	}
	if v.Servers == 1 {
		accepted := f.UseLean(&v.Request, v.job.work)
		if accepted {
			v.run.shortCuts["UseLean"]++
			return
		}
	}
	v.Work = float64(v.job.work)
	f.Use(&v.Request)
}

func (f facilityStation) seize(v *visitor) {
	granted := f.Seize(&v.Request)
	if granted {
		v.run.shortCuts["Seize"]++
		f.wake(v)
	}
}

func (f facilityStation) wake(v *visitor) {
	if v.job.seizes {
		v.hold(func() { f.Release(int(v.Servers)) })
		return
	}
	over := f.endService(v)
	if over {
		v.finish()
	}
}

// endService ends a slice by the shortest way that applies, and reports whether the visit is over.
func (f facilityStation) endService(v *visitor) (over bool) {
	if v.isLast() {
		next, end, passed := f.PassOn(&v.Request)
		if next != nil {
			v.run.Clock.Schedule(&next.Event, end)
		}
		if passed {
			v.run.shortCuts["PassOn"]++
			return true
		}
	}
	ended := f.EndLean(&v.Request)
	if ended {
		v.run.shortCuts["EndLean"]++
		return true
	}
	return f.EndSlice(&v.Request)
}

func (f facilityStation) withdraw(v *visitor) { f.Withdraw(&v.Request) }

type storageStation struct{ *Storage }

func (r *run) addStorage(capacity float64) *Storage {
	s := NewStorage(r.World)
	s.SetCapacity(capacity)
	r.stations = append(r.stations, storageStation{s})
	return s
}

func (s storageStation) ask(v *visitor) {
	v.Work = v.job.units
	granted := s.Allocate(&v.Request)
	if granted {
		v.run.shortCuts["Allocate"]++
		s.wake(v)
	}
}

func (s storageStation) wake(v *visitor)     { v.hold(func() { s.Free(v.job.units) }) }
func (s storageStation) withdraw(v *visitor) { s.Withdraw(&v.Request) }

// At a semaphoreStation a job waits, works, and then signals.
type semaphoreStation struct{ *Semaphore }

func (r *run) addSemaphore(value int) *Semaphore {
	s := NewSemaphore(r.World)
	s.Signal(value)
	r.stations = append(r.stations, semaphoreStation{s})
	return s
}

func (s semaphoreStation) ask(v *visitor) {
	granted := s.Wait(&v.Request)
	if granted {
		v.run.shortCuts["Wait"]++
		s.wake(v)
	}
}

func (s semaphoreStation) wake(v *visitor)     { v.hold(func() { s.Signal(1) }) }
func (s semaphoreStation) withdraw(v *visitor) { s.Withdraw(&v.Request) }

type peripheralStation struct{ *Peripheral }

func (r *run) addPeripheral(units, channels int) *Peripheral {
	p := NewPeripheral(r.World)
	p.Configure(units, channels)
	r.stations = append(r.stations, peripheralStation{p})
	return p
}

func (p peripheralStation) ask(v *visitor) {
	p.Start(&v.Request, v.job.unit, v.job.work, v.job.transfer)
}

func (p peripheralStation) wake(v *visitor) {
	over := p.EndStage(&v.Request)
	if over {
		v.finish()
	}
}

func (p peripheralStation) withdraw(v *visitor) { p.Withdraw(&v.Request) }
