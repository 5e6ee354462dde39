using System.Threading.Channels;
using Stm;

namespace Reservations;

/// <summary>Sells a hall's seats. All of the sharing is in this file, and it takes no lock.</summary>
/// <remarks>With a journal, every answer waits until what it shows is written. If that fails, it throws a <see cref="ChannelClosedException"/>.</remarks>
internal sealed partial class BoxOffice
{
    private readonly TimeProvider _time;
    private readonly TOutbox<Change>? _journal;
    private readonly SnapContext _reports = new();
    private readonly SnapVar<Reservation?>[] _seats;

    // A cancelled id maps to null, so that an order that its own cancellation overtook cannot book afterwards.
    private readonly TMap<string, Reservation?> _reservations = new() { Name = "reservations" };
    private readonly Sales _sales;

    /// <summary>Opens the box office.</summary>
    /// <param name="capacity">How many seats the hall has.</param>
    /// <param name="time">The clock that orders wait by.</param>
    /// <param name="journal">Gets every change, in commit order. Null keeps the hall in memory alone.</param>
    /// <param name="saved">What an earlier run left.</param>
    public BoxOffice(int capacity, TimeProvider time, TOutbox<Change>? journal = null, IEnumerable<Change>? saved = null)
    {
        (_time, _journal, _sales) = (time, journal, new() { Free = capacity });
        _seats = [.. Enumerable.Range(1, capacity).Select(_ => new SnapVar<Reservation?>(_reports, null) { Name = "seat" })];
        foreach (var change in saved ?? [])
        {
            Atomic.Run(change, Apply);
        }
    }

    public int Capacity => _seats.Length;

    /// <summary>Books all of the order's seats or none. While it waits it holds no seat and no thread.</summary>
    /// <exception cref="OperationCanceledException">The token ended the wait. Nothing was booked.</exception>
    public async Task<Answer> ReserveAsync(Order order, CancellationToken cancellationToken)
    {
        using var deadline = new TDelay(order.Wait, _time, "deadline");
        return await RunDurablyAsync(
            tx =>
            {
                tx.SetName("reserve");
                var answer = tx.OrElse(
                    tx => Decide(tx, order),
                    tx =>
                    {
                        deadline.Wait(tx);
                        return new Answer.Unavailable([.. order.Seats.Where(IsTaken)], _sales.Free);
                    });

                // Outside the choice, or waiting for room in the journal would pass for a lack of seats.
                if (answer is Answer.Booked(var reservation))
                {
                    Record(tx, new Change.Booking(reservation));
                }

                return answer;
            },
            cancellationToken);
    }

    public Task<Reservation?> FindAsync(string id) =>
        RunDurablyAsync(tx => _reservations.TryGetValue(tx, id, out var reservation) ? reservation : null);

    /// <summary>Frees the id's seats, ends its wait, or forestalls it. Whoever waits for the seats wakes by itself.</summary>
    public async ValueTask CancelAsync(string id) => await RunDurablyAsync(tx =>
    {
        tx.SetName("cancel");
        if (!_reservations.TryGetValue(tx, id, out var reservation) || reservation is not null)
        {
            Record(tx, new Change.Cancellation(id, reservation?.Seats ?? []));
        }

        return reservation;
    });

    /// <summary>Stops selling. Every waiting order has read the flag, so every one wakes and is answered.</summary>
    public void Close() => Atomic.Run(tx => _sales.IsClosed = true);

    /// <summary>Hands over the number sold and each seat's holder as of one instant. Sales go on, however slow the reader is.</summary>
    public Task ReportAsync(Func<int, IEnumerable<Reservation?>, Task> write, CancellationToken cancellationToken) => _reports.WithSnapshotAsync(
        async () =>
        {
            if (_journal is not null)
            {
                // The snapshot is open, so whatever it shows is in the journal by now.
                await _journal.WaitUntilWrittenAsync(await Atomic.RunAsync(_journal.LastPlace, cancellationToken), cancellationToken);
            }

            var holders = _seats.Select(seat => seat.ReadSnapshot());
            await write(holders.Count(holder => holder is not null), holders);
        },
        cancellationToken);

    /// <summary>Runs a transaction, and holds back its result until every change that it made or could have seen is written.</summary>
    private async Task<T> RunDurablyAsync<T>(Func<Tx, T> body, CancellationToken cancellationToken = default)
    {
        var (result, place) = await Atomic.RunAsync(tx => (body(tx), _journal?.LastPlace(tx) ?? 0), cancellationToken);
        if (_journal is not null)
        {
            // It has committed, so it is too late to cancel.
            await _journal.WaitUntilWrittenAsync(place, CancellationToken.None);
        }

        return result;
    }

    private Answer Decide(Tx tx, Order order)
    {
        if (_reservations.TryGetValue(tx, order.Id, out var earlier))
        {
            return earlier is null ? new Answer.Cancelled() : order.IsMetBy(earlier) ? new Answer.AlreadyBooked(earlier) : new Answer.IdInUse();
        }

        if (_sales.IsClosed)
        {
            return new Answer.Closed();
        }

        tx.Check(order.Seats.IsEmpty ? _sales.Free >= order.Count : !order.Seats.Any(IsTaken));
        var seats = order.Seats.IsEmpty ? [.. Enumerable.Range(1, Capacity).Where(seat => !IsTaken(seat)).Take(order.Count)] : order.Seats;
        return new Answer.Booked(new(order.Id, order.Customer, seats));
    }

    // LINQ's lambdas cannot capture a Tx, so this asks for the one that is running.
    private bool IsTaken(int seat) => _seats[seat - 1].Read(Atomic.Current) is not null;

    private void Record(Tx tx, Change change)
    {
        Apply(tx, change);
        _journal?.Add(tx, change);
    }

    private void Apply(Tx tx, Change change)
    {
        var holder = (change as Change.Booking)?.Reservation;
        _reservations.Set(tx, change.Id, holder);
        _sales.Free += holder is null ? change.Seats.Length : -change.Seats.Length;
        foreach (var seat in change.Seats)
        {
            _seats[seat - 1].Write(tx, holder);
        }
    }

    [Transactional]
    private sealed partial class Sales
    {
        public partial int Free { get; set; }

        public partial bool IsClosed { get; set; }

        [Invariant]
        private bool IsNotOversold => Free >= 0;
    }
}
