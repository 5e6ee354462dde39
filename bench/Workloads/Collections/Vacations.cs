using static Stm.Bench.Names;

namespace Stm.Bench;

/// <summary>A travel agency, after the vacation benchmark of the STAMP suite.</summary>
internal static class Vacations
{
    private const int Tasks = 200_000;

    public static IEnumerable<Workload> All() =>
        from threads in (int[])[1, 2]
        select new Workload(
            $"vacation-{threads}",
            "on that many threads and four tables of 16,384 rows, look at 4 rows and book the dearest free ones (90%), edit rows, or drop a customer.",
            [
                new Managed(OneLock, () => new VacationJob(threads, () => new LockedAgency())) { Operations = Tasks },
                new Managed(Ours, () => new VacationJob(threads, () => new StmAgency())) { Operations = Tasks },
            ])
        {
            Threads = threads,
            Rounds = 5,
            Expected = operations => threads == 1 ? new VacationJob(threads, () => new LockedAgency()).Measure(operations).Answer : operations,
            Targets = [threads == 1 ? new RatioTarget(Ours, [OneLock], Must: 3, Aim: 2) : new RatioTarget(Ours, [OneLock], Must: 1.5, Aim: 0.7)],
        };

    /// <summary>Every round starts from fresh tables: customers' bookings pile up, so later tasks are dearer.</summary>
    private sealed class VacationJob(int threads, Func<Agency> open) : ThreadedJob(threads)
    {
        private Agency _agency = null!;
        private int _tasks;

        public override void Prepare(int operations)
        {
            (_agency, _tasks) = (open(), operations);
            GC.Collect();
        }

        /// <summary>Returns the change in the number of bookings.</summary>
        public override long Operate(int thread, ulong roll)
        {
            var customer = Dice.Below(roll << 8, Agency.Rows);

            // Leaves the thread's own sequence, or the next task would look at the same rows.
            var rows = Dice.Next(roll ^ (roll >> 29));
            return Dice.Below(roll, 20) switch
            {
                0 => -_agency.Drop(customer),
                1 => _agency.Edit(rows),
                _ => _agency.Book(customer, rows),
            };
        }

        /// <summary>The books have to balance. On one thread they must also match the lock's exactly.</summary>
        public override long Answer()
        {
            var booked = new int[Agency.Kinds * Agency.Rows];
            foreach (var first in _agency.Customers())
            {
                for (var booking = first; booking is not null; booking = booking.Next)
                {
                    booked[(booking.Kind * Agency.Rows) + booking.Id]++;
                }
            }

            long used = 0, checksum = 0;
            foreach (var (kind, id, stock) in _agency.Stocks())
            {
                if (stock.Used != booked[(kind * Agency.Rows) + id] || stock.Used > stock.Total)
                {
                    return -1;
                }

                used += stock.Used;
                checksum += (id + 1L) * (stock.Used + (stock.Total * 7) + (stock.Price * 31));
            }

            return used != booked.Sum() || used != base.Answer() || (used == 0 && _tasks > 100) ? -1 : Threads == 1 ? checksum : _tasks;
        }
    }
}
