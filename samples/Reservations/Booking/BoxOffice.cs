using Stm;

namespace Reservations;

/// <summary>Sells a hall's seats. All of the sharing is in this file, and it takes no lock.</summary>
internal sealed class BoxOffice
{
    private readonly TimeProvider _time;
    private readonly SnapContext _reports = new();
    private readonly SnapVar<Reservation?>[] _seats;
    private readonly SnapVar<int> _sold;
    private readonly TVar<bool> _isClosed = new(false);

    // A cancelled id maps to null, so that an order that its own cancellation overtook cannot book afterwards.
    private readonly TMap<string, Reservation?> _reservations = new();

    public BoxOffice(int capacity, TimeProvider time)
    {
        _time = time;
        _seats = [.. Enumerable.Range(0, capacity).Select(_ => new SnapVar<Reservation?>(_reports, null))];
        _sold = new(_reports, 0) { Name = "sold" };
    }

    public int Capacity => _seats.Length;

    /// <summary>Books all of the order's seats or none. While it waits it holds no seat and no thread.</summary>
    /// <exception cref="OperationCanceledException">The token ended the wait. Nothing was booked.</exception>
    public async Task<Answer> ReserveAsync(Order order, CancellationToken cancellationToken)
    {
        using var deadline = new TDelay(order.Wait, _time);
        return await Atomic.RunAsync(
            tx => tx.OrElse(
                tx => Reserve(tx, order),
                tx =>
                {
                    deadline.Wait(tx);
                    return Refuse(tx, order);
                }),
            cancellationToken);
    }

    public ValueTask<Reservation?> FindAsync(string id) =>
        Atomic.RunAsync(tx => _reservations.TryGetValue(tx, id, out var reservation) ? reservation : null);

    /// <summary>Frees the id's seats, ends its wait, or forestalls it. Whoever waits for the seats wakes by itself.</summary>
    public ValueTask CancelAsync(string id) => Atomic.RunAsync(tx =>
    {
        if (_reservations.TryGetValue(tx, id, out var reservation) && reservation is not null)
        {
            Assign(tx, reservation.Seats, null);
        }

        _reservations.Set(tx, id, null);
    });

    /// <summary>Stops selling. Every waiting order has read the flag, so every one wakes and is answered.</summary>
    public void Close() => Atomic.Run(tx => _isClosed.Write(tx, true));

    /// <summary>Hands over the number sold and each seat's holder as of one instant. Sales go on, however slow the reader is.</summary>
    public Task ReportAsync(Func<int, IEnumerable<Reservation?>, Task> write, CancellationToken cancellationToken) =>
        _reports.WithSnapshotAsync(() => write(_sold.ReadSnapshot(), _seats.Select(seat => seat.ReadSnapshot())), cancellationToken);

    private Answer Reserve(Tx tx, Order order)
    {
        if (_reservations.TryGetValue(tx, order.Id, out var earlier))
        {
            return earlier is null ? new Answer.Cancelled() : order.IsMetBy(earlier) ? new Answer.AlreadyBooked(earlier) : new Answer.IdInUse();
        }

        if (_isClosed.Read(tx))
        {
            return new Answer.Closed();
        }

        tx.Check(order.Seats.IsEmpty ? Free(tx) >= order.Count : Taken(tx, order.Seats).Count == 0);
        var reservation = new Reservation(order.Id, order.Customer, order.Seats.IsEmpty ? [.. FirstFree(tx, order.Count)] : order.Seats);
        _reservations.Set(tx, order.Id, reservation);
        Assign(tx, reservation.Seats, reservation);
        return new Answer.Booked(reservation);
    }

    private Answer.Unavailable Refuse(Tx tx, Order order) => new(Taken(tx, order.Seats), Free(tx));

    private void Assign(Tx tx, IReadOnlyList<int> seats, Reservation? holder)
    {
        foreach (var seat in seats)
        {
            _seats[seat - 1].Write(tx, holder);
        }

        _sold.Modify(tx, sold => holder is null ? sold - seats.Count : sold + seats.Count);
    }

    private int Free(Tx tx) => Capacity - _sold.Read(tx);

    private bool IsFree(Tx tx, int seat) => _seats[seat - 1].Read(tx) is null;

    private List<int> Taken(Tx tx, IEnumerable<int> seats)
    {
        var taken = new List<int>();
        foreach (var seat in seats)
        {
            if (!IsFree(tx, seat))
            {
                taken.Add(seat);
            }
        }

        return taken;
    }

    // It cannot run off the end: the transaction has seen that enough are free, and sees one state throughout.
    private List<int> FirstFree(Tx tx, int count)
    {
        var free = new List<int>();
        for (var seat = 1; free.Count < count; seat++)
        {
            if (IsFree(tx, seat))
            {
                free.Add(seat);
            }
        }

        return free;
    }
}
