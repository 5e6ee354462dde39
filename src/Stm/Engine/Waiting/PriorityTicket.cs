using Stm.Exceptions;

namespace Stm;

/// <summary>A place in the one queue for priority. The ticket at its head may reserve variables.</summary>
internal sealed class PriorityTicket
{
    private static LinkedList<PriorityTicket> s_queue = new();
    private static SpinGate s_gate;

    private readonly LinkedListNode<PriorityTicket> _place;
    private readonly Waiter _waiter;
    private int _isGranted;

    private PriorityTicket(CancellationToken cancellationToken)
    {
        _place = new(this);
        _waiter = new Waiter(WaitKind.Contention, cancellationToken);
    }

    public Waiter? WaiterUnlessGranted => Volatile.Read(ref _isGranted) == 0 ? _waiter : null;

    public static PriorityTicket Take(CancellationToken cancellationToken)
    {
        var ticket = new PriorityTicket(cancellationToken);
        s_gate.Enter();
        s_queue.AddLast(ticket._place);
        ticket._isGranted = s_queue.Count == 1 ? 1 : 0;
        s_gate.Exit();

        // Most turns last less than a microsecond, and a parked ticket holds up all those behind it.
        Spin spin = default;
        while (ticket.WaiterUnlessGranted is not null && spin.TryPause())
        {
        }

        return ticket;
    }

    public static void Reset() => (s_queue, s_gate) = (new(), default);

    /// <summary>Leaves the queue, granted or not, and passes priority on if this ticket had it.</summary>
    public void Leave()
    {
        s_gate.Enter();
        var next = s_queue.First == _place ? _place.Next?.Value : null;
        _place.List!.Remove(_place);
        s_gate.Exit();

        if (next is not null)
        {
            Volatile.Write(ref next._isGranted, 1);
            next._waiter.Wake();
        }
    }
}
