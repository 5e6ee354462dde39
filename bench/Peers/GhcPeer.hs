{-# LANGUAGE BangPatterns #-}

-- | The workloads on GHC's stm. Usage: GhcPeer TASK THREADS, then a number of operations a line.
module Main (main) where

import Control.Concurrent
import Control.Concurrent.STM
import Control.Monad
import Data.Array (Array, elems, listArray)
import Data.Array.Base (unsafeAt)
import Data.Bits
import Data.Word
import GHC.Clock (getMonotonicTimeNSec)
import System.Environment (getArgs)
import System.IO
import System.Mem (getAllocationCounter)

-- | What a thread does, given its number and its share of the operations; and a reading of the state.
-- The answer is the sum of the threads' results and the change in that reading.
data Job = Job (Int -> Int -> IO Int) (IO Int)

main :: IO ()
main = do
  [task, threadsText] <- getArgs
  let threads = read threadsText
  Job work reading <- job task threads
  hSetBuffering stdout LineBuffering
  requests <- map read . lines <$> getContents
  forM_ requests $ \operations -> do
    before <- reading
    start <- getMonotonicTimeNSec
    boxes <- forM [0 .. threads - 1] $ \thread -> do
      box <- newEmptyMVar
      _ <- forkOn thread $ do
        budget <- getAllocationCounter
        !tally <- work thread (operations `div` threads)
        left <- getAllocationCounter
        putMVar box (tally, budget - left)
      pure box
    (tallies, bytes) <- unzip <$> mapM takeMVar boxes
    end <- getMonotonicTimeNSec
    after <- reading
    putStrLn $ unwords ["=", show (end - start), show (sum bytes), show (sum tallies + after - before), "0", "0"]

job :: String -> Int -> IO Job
job "transfer" _ = do
  accounts <- newAccounts
  let transfer roll = do
        let from = fromIntegral (roll `unsafeShiftR` 40) .&. 1023
            to = (from + 1 + (fromIntegral (roll `unsafeShiftR` 50) * 1023) `unsafeShiftR` 14) .&. 1023
            !source = accounts `unsafeAt` from
            !target = accounts `unsafeAt` to
        atomically $ modifyTVar' source (subtract 1) >> modifyTVar' target (+ 1)
        pure 0
      checksum = sum . zipWith (*) [i * i | i <- [1 ..]] <$> mapM readTVarIO (elems accounts)
  pure $ Job (repeatedly transfer) checksum
job "counter" _ = do
  counter <- newTVarIO 0
  pure $ Job (repeatedly $ \_ -> 0 <$ atomically (modifyTVar' counter (+ 1))) (readTVarIO counter)
job "scan" _ = do
  accounts <- elems <$> newAccounts
  let scan = foldM (\ !total account -> (total +) <$!> readTVar account) 0 accounts
  pure $ Job (repeatedly $ \_ -> atomically scan) (pure 0)
job "choice" _ = do
  box <- newEmptyTMVarIO
  pure $ Job (repeatedly $ \_ -> atomically (takeTMVar box `orElse` pure 1)) (pure 0)
job "queue-1" threads = queue 1 threads
job "queue-64" threads = queue 64 threads
job task _ = fail ("unknown task " ++ task)

-- | Thread 0 produces and thread 1 consumes, counting the items that arrive in order.
queue :: Int -> Int -> IO Job
queue capacity threads = do
  items <- newTBQueueIO (fromIntegral capacity)
  let work 0 share = 0 <$ forM_ [1 .. share * threads] (atomically . writeTBQueue items)
      work _ share = foldM receive 0 [1 .. share * threads]
      receive !inOrder expected = (\item -> inOrder + fromEnum (item == expected)) <$!> atomically (readTBQueue items)
  pure $ Job work (pure 0)

newAccounts :: IO (Array Int (TVar Int))
newAccounts = listArray (0, 1023) <$> replicateM 1024 (newTVarIO 1000)

{-# INLINE repeatedly #-}
repeatedly :: (Word64 -> IO Int) -> Int -> Int -> IO Int
repeatedly operate = \thread -> go (fromIntegral (thread + 1) * 0x9E3779B97F4A7C15) 0
  where
    go :: Word64 -> Int -> Int -> IO Int
    go !_ !tally 0 = pure tally
    go previous tally left = do
      let roll = previous * 6364136223846793005 + 1442695040888963407
      result <- operate roll
      go roll (tally + result) (left - 1)
