namespace Stm.Analyzers;

/// <summary>Whose memory a transaction is about to change.</summary>
internal enum Owner
{
    /// <summary>It cannot be told from this function alone, so nothing is reported.</summary>
    Unknown,

    /// <summary>The attempt made it, and it goes when the attempt does.</summary>
    Attempt,

    /// <summary>It was there before the transaction began.</summary>
    Outside,

    /// <summary>It is, or hangs from, the value of a transactional variable or collection.</summary>
    Variable,

    /// <summary>It is, or hangs from, the object that the method was called on, so the caller knows.</summary>
    This,

    /// <summary>Likewise for the method's first argument. The values after this one stand for the later arguments.</summary>
    FirstArgument,
}
