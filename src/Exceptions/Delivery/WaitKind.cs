namespace Stm.Exceptions;

/// <summary>What a <see cref="Waiter"/> waits for.</summary>
internal enum WaitKind
{
    /// <summary>A write to a variable. Ends in <see cref="BlockedIndefinitelyOnStmException"/> if none can come.</summary>
    Transaction,

    /// <summary>Its turn at an MVar. Ends in <see cref="BlockedIndefinitelyOnMVarException"/> if none can come.</summary>
    MVar,

    /// <summary>Another transaction's priority. The caller did not ask to wait, so any mask protects it.</summary>
    Contention,

    /// <summary>A timer or another fiber.</summary>
    Event,
}
