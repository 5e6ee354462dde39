namespace Stm.Coyote.Tests;

/// <summary>The code under test in docs/coyote.md.</summary>
public sealed class TicketOffice(int seats)
{
    private readonly TVar<int> _seats = new(seats);

    public int Seats => _seats.Value;

    public void SellInTwoSteps()
    {
        if (Atomic.Run(tx => _seats.Read(tx) > 0))
        {
            Atomic.Run(tx => _seats.Modify(tx, seats => seats - 1));
        }
    }

    public void Sell() => Atomic.Run(tx =>
    {
        if (_seats.Read(tx) > 0)
        {
            _seats.Modify(tx, seats => seats - 1);
        }
    });
}
