namespace Reservations;

/// <summary>How an order ended.</summary>
internal abstract record Answer
{
    public sealed record Booked(Reservation Reservation) : Answer;

    /// <summary>The same order had been booked before.</summary>
    public sealed record AlreadyBooked(Reservation Reservation) : Answer;

    /// <summary>The seats were not all free in time.</summary>
    /// <param name="Taken">Those of the named seats that were sold.</param>
    /// <param name="Free">How many seats were free in all.</param>
    public sealed record Unavailable(IReadOnlyList<int> Taken, int Free) : Answer;

    /// <summary>The id is that of a different order.</summary>
    public sealed record IdInUse : Answer;

    public sealed record Cancelled : Answer;

    public sealed record Closed : Answer;
}
