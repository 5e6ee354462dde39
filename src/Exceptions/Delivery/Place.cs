namespace Stm.Exceptions;

/// <summary>An entry in a <see cref="Mailbox"/>'s ring: a wait, or the start or end of a scope.</summary>
internal class Place
{
    public Place? Next { get; private protected set; }

    public Place? Previous { get; private protected set; }

    public void InsertAfter(Place place)
    {
        (Previous, Next) = (place, place.Next);
        Next!.Previous = this;
        place.Next = this;
    }

    public void Unlink()
    {
        Previous!.Next = Next;
        Next!.Previous = Previous;
        Next = Previous = null;
    }
}
