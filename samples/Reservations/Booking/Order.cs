using System.Collections.Immutable;

namespace Reservations;

/// <summary>What a customer asks for.</summary>
/// <param name="Id">Chosen by the client, so that it can repeat or cancel an order whose answer it never saw.</param>
/// <param name="Customer">Who it is for.</param>
/// <param name="Count">How many seats.</param>
/// <param name="Seats">Which ones, in ascending order from 1; empty when any will do.</param>
/// <param name="Wait">How long to wait for them.</param>
internal sealed record Order(string Id, string Customer, int Count, ImmutableArray<int> Seats, TimeSpan Wait)
{
    public bool IsMetBy(Reservation reservation) =>
        reservation.Customer == Customer && reservation.Seats.Length == Count && (Seats.IsEmpty || Seats.SequenceEqual(reservation.Seats));
}
