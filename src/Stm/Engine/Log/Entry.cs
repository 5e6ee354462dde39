namespace Stm;

/// <summary>The write that an attempt has made to one variable.</summary>
internal struct Entry
{
    public Slot Value;

    /// <summary>The number of the scope that made the write.</summary>
    public long Scope;

    /// <summary>The position of the variable among the attempt's touches.</summary>
    public int Touch;

    /// <summary>Once the log has indexed this entry, one more than the position of the next in its bucket.</summary>
    public int Next;
}
