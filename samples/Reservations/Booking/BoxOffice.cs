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

    // The orders that are waiting, oldest first.
    private readonly TSortedMap<long, Ticket> _line = new() { Name = "line" };
    private long _lastTicket;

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
        var ticket = new Ticket { Number = Interlocked.Increment(ref _lastTicket), Order = order, Deadline = deadline };
        if (await Atomic.RunAsync(tx => AnswerOrJoinLine(tx, ticket), cancellationToken) is { } answer)
        {
            return await OnceWrittenAsync(answer, CancellationToken.None);
        }

        try
        {
            return await RunDurablyAsync(tx => AwaitAnswer(tx, ticket), cancellationToken);
        }
        catch (OperationCanceledException)
        {
            // It may have been served just then.
            if (await Atomic.RunAsync(tx => _line.Remove(tx, ticket.Number), CancellationToken.None))
            {
                throw;
            }

            return await OnceWrittenAsync(ticket.Booking!, CancellationToken.None);
        }
    }

    public Task<Reservation?> FindAsync(string id) =>
        RunDurablyAsync(tx => _reservations.TryGetValue(tx, id, out var reservation) ? reservation : null);

    /// <summary>Frees the id's seats, ends its wait, or forestalls it.</summary>
    public async ValueTask CancelAsync(string id) => await RunDurablyAsync(tx =>
    {
        tx.SetName("cancel");
        if (!_reservations.TryGetValue(tx, id, out var reservation) || reservation is not null)
        {
            Record(tx, new Change.Cancellation(id, reservation?.Seats ?? []));
            ServeLine(tx);
        }

        return reservation;
    });

    /// <summary>Stops selling. Every waiting order has read the flag, so every one wakes and is answered.</summary>
    public void Close() => Atomic.Run(tx => _sales.IsClosed = true);

    /// <summary>Hands over the number sold and each seat's holder as of one instant. Sales go on, however slow the reader is.</summary>
    public Task ReportAsync(Func<int, IEnumerable<Reservation?>, Task> write, CancellationToken cancellationToken) => _reports.WithSnapshotAsync(
        async () =>
        {
            // The snapshot is open, so whatever it shows is in the journal by now.
            var holders = await OnceWrittenAsync(_seats.Select(seat => seat.ReadSnapshot()), cancellationToken);
            await write(holders.Count(holder => holder is not null), holders);
        },
        cancellationToken);

    // Once it has committed, it is too late to cancel.
    private async Task<T> RunDurablyAsync<T>(Func<Tx, T> body, CancellationToken cancellationToken = default) =>
        await OnceWrittenAsync(await Atomic.RunAsync(body, cancellationToken), CancellationToken.None);

    /// <summary>Holds back a result until every change that it could show is written.</summary>
    private async Task<T> OnceWrittenAsync<T>(T result, CancellationToken cancellationToken)
    {
        if (_journal is not null)
        {
            await _journal.WaitUntilWrittenAsync(await Atomic.RunAsync(_journal.LastPlace, cancellationToken), cancellationToken);
        }

        return result;
    }

    private Answer? AnswerOrJoinLine(Tx tx, Ticket ticket)
    {
        var answer = Decide(tx, ticket);
        if (answer is null)
        {
            _line.Add(tx, ticket.Number, ticket);
        }

        return answer;
    }

    private Answer AwaitAnswer(Tx tx, Ticket ticket)
    {
        var answer = ticket.Booking ?? Decide(tx, ticket) ?? tx.Retry<Answer>();
        _line.Remove(tx, ticket.Number);
        return answer;
    }

    /// <summary>Returns null if the order should wait.</summary>
    private Answer? Decide(Tx tx, Ticket ticket)
    {
        tx.SetName("reserve");
        var order = ticket.Order;
        return Refuse(tx, order)
            ?? TryBook(tx, order)
            ?? (Answer?)(ticket.Deadline.HasElapsed(tx) ? new Answer.Unavailable([.. order.Seats.Where(IsTaken)], _sales.Free) : null);
    }

    // Left to themselves, woken orders would race each other and newcomers. So the transaction that frees seats hands them on.
    private void ServeLine(Tx tx)
    {
        // One transaction cannot add more than the journal holds. Orders beyond that wake, and book for themselves.
        var room = (_journal?.Capacity ?? int.MaxValue) - 1;
        foreach (var ticket in _line.Values(tx).TakeWhile(_ => _sales.Free > 0))
        {
            if (room > 0 && Refuse(tx, ticket.Order) is null && TryBook(tx, ticket.Order) is { } booking)
            {
                ticket.Booking = booking;
                _line.Remove(tx, ticket.Number);
                room--;
            }
        }
    }

    private Answer? Refuse(Tx tx, Order order)
    {
        if (_reservations.TryGetValue(tx, order.Id, out var earlier))
        {
            return earlier is null ? new Answer.Cancelled() : order.IsMetBy(earlier) ? new Answer.AlreadyBooked(earlier) : new Answer.IdInUse();
        }

        return _sales.IsClosed ? new Answer.Closed() : null;
    }

    private Answer.Booked? TryBook(Tx tx, Order order)
    {
        if (order.Seats.IsEmpty ? _sales.Free < order.Count : order.Seats.Any(IsTaken))
        {
            return null;
        }

        var seats = order.Seats.IsEmpty ? [.. Enumerable.Range(1, Capacity).Where(seat => !IsTaken(seat)).Take(order.Count)] : order.Seats;
        var reservation = new Reservation(order.Id, order.Customer, seats);
        Record(tx, new Change.Booking(reservation));
        return new(reservation);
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
    private sealed partial class Ticket
    {
        public required long Number { get; init; }

        public required Order Order { get; init; }

        public required TDelay Deadline { get; init; }

        /// <summary>Set by the transaction that served the order while it waited.</summary>
        public partial Answer.Booked? Booking { get; set; }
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
